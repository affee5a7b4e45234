<Cabbage>
form caption("Cabbage effect") pluginId("cb01")
rslider channel("gain") range(0, 2, 1, 1, 0.25) text("Gain")
rslider channel("tone") range(20, 20000, 440, 0.3, 1) text("Tône") valuePostfix(" Hz")
combobox channel("mode") items("Once", "Twice", "Thrice")
checkbox channel("on") value(1)
hslider channel("secret") range(0, 1, 0) automatable(0)
vmeter channel("meter")
</Cabbage>
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
instr 1
kgain = chnget:k("gain") * chnget:k("mode") * chnget:k("on")
outs tone(inch(1), chnget:k("tone")) * kgain, inch(2) * kgain
chnset kgain / 8, "meter"
endin
</CsInstruments>
<CsScore>
i 1 0 z
</CsScore>
</CsoundSynthesizer>
