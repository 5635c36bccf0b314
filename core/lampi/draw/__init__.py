"""What people see of the machine: diagrams, marked source, tables, plots and whole pages."""
