"""Rows that every KKT point keeps, but that the LP relaxation of the conditions does not.

Left alone, that relaxation charges the monopolist's prices and yet has the devices run as the wholesale price
would bid them. These rows tie what a variable earns to its own period's price. docs/proofs.md derives them.
"""
