from chaseterm.analysis.setting import Setting

__all__ = ["Setting"]
