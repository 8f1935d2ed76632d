from chaseterm.analysis.decide import decide

__all__ = ["decide"]
