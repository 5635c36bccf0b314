"""`lampi site`: a JupyterLite site whose kernel is lampi, in a web worker."""
