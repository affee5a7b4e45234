<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 2
chn_k "level", 1, 2, 0.25, 0, 2
chn_S "word", 1
gitable ftgen 1, 0, 4, -2, 1, 2, 3, 4
instr 1
aout = chnget:k("level")
out aout
endin
instr 2
prints "key %d\n", notnum()
endin
instr 3
prints "word %s\n", chnget:S("word")
endin
</CsInstruments>
<CsScore>
i 1 0 z
</CsScore>
</CsoundSynthesizer>
