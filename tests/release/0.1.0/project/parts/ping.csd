<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
chn_k "pitch", 1, 3, 440, 20, 2000
instr 1
out poscil(line:a(0.2, p3, 0), chnget:k("pitch"))
endin
</CsInstruments>
<CsScore>
i 1 0 0.5
</CsScore>
</CsoundSynthesizer>
