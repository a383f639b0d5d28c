from core.common.progress import stage_progress

__all__ = ["stage_progress"]
