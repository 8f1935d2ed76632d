"""The known classes of rule sets. Each is closed under subsets, so some rules can show a "no"."""
