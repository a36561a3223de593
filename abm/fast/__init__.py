"""The same rules as `abm.agents`, compiled, with work that follows the epidemic and not the grid."""
