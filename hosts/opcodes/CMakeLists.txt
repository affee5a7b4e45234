# Orchard's own opcodes, for stock Csound.
