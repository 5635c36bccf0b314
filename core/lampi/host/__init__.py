"""All that differs between platforms. No other part of the core touches threads or signals."""
