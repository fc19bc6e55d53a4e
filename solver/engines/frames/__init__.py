"""What both engines share: a frame in numbers, and the procedures that drive either solver."""
