<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
instr 1
iresult system_i 0, "true"
endin
</CsInstruments>
<CsScore>
f 0 0.1
</CsScore>
</CsoundSynthesizer>
