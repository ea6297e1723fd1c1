<library path="khjb_controllers">
  <class name="khjb_controllers/PolicyController" type="khjb_controllers::PolicyController"
         base_class_type="controller_interface::ControllerInterface">
    <description>Follows a khjb policy: reads its joints' positions and velocities, and writes efforts.</description>
  </class>
</library>
