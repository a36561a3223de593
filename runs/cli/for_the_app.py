"""The command line as the app starts it: it tells of its progress often, and ends when the app does.

The first argument is the number of the app's process, and the others are those of `dengue-abm`.
"""

import sys
from threading import Thread

from abm.running import exit_after
from runs.cli.commands import main
from runs.progress import Lines

if __name__ == "__main__":
    Thread(target=exit_after, args=[int(sys.argv.pop(1))], daemon=True).start()
    Lines.seconds_between = 0.5
    main()
