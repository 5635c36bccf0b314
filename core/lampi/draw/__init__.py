"""What people see of the machine. A state goes through `model`, `layout`, `render` and `pages`.

Start at `render/diagram.py`, which takes one state through the first three.
"""
