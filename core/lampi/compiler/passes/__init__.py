"""The intermediate form, and the passes that improve it and work out facts about it."""
