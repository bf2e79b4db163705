"""From pictures to a network's input."""
