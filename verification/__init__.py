"""The exact solution of the game, and the audit of any outcome."""
