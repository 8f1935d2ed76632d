"""Random rule sets with their data, and an oracle that shares no code with the product."""
