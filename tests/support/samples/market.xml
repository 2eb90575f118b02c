<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<?xml-stylesheet type="text/xsl" href="fullText.xsl"?>
<fullTextAnnotation xsi:schemaLocation="../schema/fullText.xsd" xmlns="http://framenet.icsi.berkeley.edu" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
    <header>
        <corpus description="Made up for tests" name="Notes" ID="2">
            <document description="A morning" name="Market" ID="3"/>
        </corpus>
    </header>
    <sentence corpID="2" docID="3" sentNo="1" ID="11">
        <text>😀 Ana bought ripe figs.</text>
        <annotationSet status="UNANN" ID="21">
            <layer rank="1" name="PENN">
                <label end="0" start="0" name="sym"/>
                <label end="4" start="2" name="NP"/>
                <label end="11" start="6" name="VVD"/>
                <label end="16" start="13" name="jj"/>
                <label end="22" start="18" name="nns"/>
            </layer>
            <layer rank="1" name="NER">
                <label end="4" start="2" name="person"/>
            </layer>
        </annotationSet>
        <annotationSet luID="70" luName="buy.v" frameID="7" frameName="Trading" status="MANUAL" ID="22">
            <layer rank="1" name="Target">
                <label cBy="X" end="11" start="6" name="Target"/>
            </layer>
            <layer rank="1" name="FE">
                <label cBy="X" feID="3" itype="INI" name="Seller"/>
                <label cBy="X" feID="2" end="21" start="13" name="Goods"/>
                <label cBy="X" feID="1" end="4" start="2" name="Buyer"/>
            </layer>
            <layer rank="2" name="FE">
                <label cBy="X" feID="4" end="16" start="13" name="State"/>
            </layer>
            <layer rank="1" name="GF">
                <label end="4" start="2" name="Ext"/>
                <label end="21" start="13" name="Obj"/>
            </layer>
            <layer rank="1" name="Other"/>
        </annotationSet>
        <annotationSet luID="80" luName="ripe.a" frameID="8" frameName="Ripeness" status="UNANN" ID="23">
            <layer rank="1" name="Target">
                <label end="16" start="13" name="Target"/>
            </layer>
            <layer rank="1" name="FE"/>
        </annotationSet>
    </sentence>
    <sentence corpID="2" docID="3" sentNo="2" ID="12">
        <text>Zoë left</text>
        <annotationSet status="UNANN" ID="24">
            <layer rank="1" name="PENN">
                <label end="2" start="0" name="NP"/>
                <label end="7" start="4" name="VVD"/>
            </layer>
        </annotationSet>
    </sentence>
</fullTextAnnotation>
