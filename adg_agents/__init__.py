"""The case, the microgrids' LPs, the agents and their strategies."""
