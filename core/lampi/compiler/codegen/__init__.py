"""The intermediate form → Python syntax trees."""
