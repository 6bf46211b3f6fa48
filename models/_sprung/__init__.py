"""A vehicle on springs, with two to four axles and a trailer. Its wheels, tyres and road are `Vehicle`'s."""
