<library path="khjb_test_controllers">
  <class name="khjb_controllers/TimedController" type="khjb_controllers::TimedController"
         base_class_type="controller_interface::ControllerInterface">
    <description>PolicyController, with a stopwatch round its update.</description>
  </class>
  <class name="khjb_controllers/VetoingController" type="khjb_controllers::VetoingController"
         base_class_type="controller_interface::ControllerInterface">
    <description>PolicyController, with a second judge of its parameters.</description>
  </class>
</library>
