"""HIV transmission, which the models of condoms, circumcision, behaviour change and needles share."""
