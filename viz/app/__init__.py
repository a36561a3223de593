"""The Solara app. Each tab of a browser has its own state."""
