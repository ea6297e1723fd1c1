<library path="khjb_timed_controller">
  <class name="khjb_controllers/TimedController" type="khjb_controllers::TimedController"
         base_class_type="controller_interface::ControllerInterface">
    <description>PolicyController, with a stopwatch round its update.</description>
  </class>
</library>
