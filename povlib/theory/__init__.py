"""Small simulated populations, and numerical checks of what the theory chapters state."""
