"""The operations of each instruction set, and the choice among them."""
