"""The page that lets readers explore an atlas."""

__all__: list[str] = []
