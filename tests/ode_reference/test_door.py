import subprocess
import sys

import ode_reference as ode


def test_importing_the_package_costs_neither_numba_nor_pandas():
    program = "import sys, ode_reference.limit; assert not {'numba', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_every_public_name_is_listed_and_loads():
    assert dir(ode) == sorted(ode.__all__)
    assert all(getattr(ode, name) for name in ode.__all__)
