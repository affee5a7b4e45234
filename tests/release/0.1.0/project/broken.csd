<CsoundSynthesizer>
<CsInstruments>
instr 1
out poscl(1, 2)
endin
</CsInstruments>
</CsoundSynthesizer>
