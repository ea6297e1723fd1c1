<library path="khjb_test_hardware">
  <class name="khjb_controllers/TestCartpole" type="khjb_controllers::TestCartpole"
         base_class_type="hardware_interface::SystemInterface">
    <description>A simulated cartpole, for tests.</description>
  </class>
</library>
