sr = 48000
ksmps = 16
nchnls = 1
instr 1
out poscil(8000, p4)
endin
