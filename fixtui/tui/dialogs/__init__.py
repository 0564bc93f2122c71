"""What opens over the screen: the composer, pickers, forms and long texts."""
