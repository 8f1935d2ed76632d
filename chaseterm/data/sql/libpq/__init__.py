"""Connects to PostgreSQL as libpq does. All is settled here, so that drivers cannot differ."""
