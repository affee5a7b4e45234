<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0
chn_k "level", 1, 2, 1, 0, 2
instr Note
out poscil(p5 * chnget:k("level"), mtof(p4), p6 > 0 ? p6 : -1)
endin
</CsInstruments>
<CsScore>
f 0 z
</CsScore>
</CsoundSynthesizer>
