<CsoundSynthesizer>
<CsInstruments>
ksmps = 16
0dbfs = 1
instr 1
  aout = chnget:k("level") * chnget:k("steps") + strlen(chnget:S("label"))
  out aout
endin
</CsInstruments>
<CsScore>
i 1 0 1
</CsScore>
</CsoundSynthesizer>
