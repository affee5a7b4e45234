<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 1
chn_k "level", 1, 2, 0.25, 0, 1
chn_k "op-ratio", 1, 1, 1, 1, 8
chn_k "op_ratio", 1, 1, 1, 1, 8
chn_k "2nd pitch", 1, 3, 440, 20, 2000
instr 1
out poscil(chnget:k("level") * veloc() / 127, cpsmidi() * chnget:k("op-ratio"))
endin
</CsInstruments>
<CsScore>
f 0 z
</CsScore>
</CsoundSynthesizer>
