"""The parts that every region of the screen is built from, and the bars above and below."""
