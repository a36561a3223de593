"""Figures in Matplotlib, and the colours and maps that the app shares with them."""
