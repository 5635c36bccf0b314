"""The passes that improve the intermediate form, and work out facts about it."""
