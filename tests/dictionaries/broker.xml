<fix type="FIX" major="4" minor="4">
  <messages>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="Desk" required="Y"/>
      <group name="NoSignals" required="N">
        <field name="SignalName" required="Y"/>
        <field name="SignalBlobLen" required="N"/>
        <field name="SignalBlob" required="N"/>
      </group>
    </message>
    <message name="Gossip" msgtype="U7" msgcat="app">
      <field name="Text" required="Y"/>
    </message>
  </messages>
  <fields>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="X" description="ALGORITHM"/>
    </field>
    <field number="9001" name="Desk" type="STRING">
      <value enum="CASH" description="CASH"/>
      <value enum="DELTA ONE" description="DELTA_ONE"/>
    </field>
    <field number="9010" name="NoSignals" type="NUMINGROUP"/>
    <field number="9011" name="SignalName" type="STRING"/>
    <field number="9012" name="SignalBlobLen" type="LENGTH"/>
    <field number="9013" name="SignalBlob" type="DATA"/>
  </fields>
</fix>
