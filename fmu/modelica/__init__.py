"""The Modelica package: the models' own equations, between rotational flanges. It holds no C."""
