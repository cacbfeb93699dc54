"""Running a plan through a log of measured delays. `run.replay_plan` is the way in, and `results` is what it gives."""
