"""Closed-loop supply chain network design."""
