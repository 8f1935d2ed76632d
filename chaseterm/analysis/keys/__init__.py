"""What EGDs can merge: in every chase of some rules, and in the chase of one witness."""
