"""Figures of results. Nothing here is public; `dengue-abm` draws them."""
