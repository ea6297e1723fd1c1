// Package msg holds the ROS 2 messages that the nodes use, as plain Go.
//
// Fields are matched to those of the ROS definition by name, ignoring case
// and underscores. A field that is left out here keeps its default.
package msg

import (
	"fmt"
	"time"
)

// Message is a type that can go on a topic.
type Message interface {
	// Type returns the name that ROS knows it by.
	Type() string
}

// Time is builtin_interfaces/Time.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// TimeAt returns the time that lies so long after the clock's zero.
func TimeAt(d time.Duration) Time { return Time{int32(d / time.Second), uint32(d % time.Second)} }

// Duration returns how long after the clock's zero the time lies.
func (t Time) Duration() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

// Header is std_msgs/Header.
type Header struct{ Stamp Time }

// Clock is simulated time.
type Clock struct{ Clock Time }

// JointState reports some of a robot's joints. Any of its arrays may be short.
type JointState struct {
	Header                     Header
	Name                       []string
	Position, Velocity, Effort []float64
}

// Float64 is the command for one joint.
type Float64 struct{ Data float64 }

// Float64MultiArray is the command for all joints.
type Float64MultiArray struct{ Data []float64 }

// Probes is described in msgs/msg/Probes.msg.
type Probes struct {
	Problem                string
	Batch                  uint64
	StateNames, InputNames []string
	States, Inputs         []float64
}

// Samples is described in msgs/msg/Samples.msg.
type Samples struct {
	Probes
	Derivatives []float64
	Error       string
}

// Policy holds the bytes of a policy file.
type Policy struct{ Data []byte }

// DiagnosticArray is what a node says of itself.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// DiagnosticStatus is diagnostic_msgs/DiagnosticStatus.
type DiagnosticStatus struct {
	Level                     uint8
	Name, Message, HardwareID string
	Values                    []KeyValue
}

// The values of DiagnosticStatus.Level.
const (
	OK uint8 = iota
	Warn
	Error
)

// KeyValue is diagnostic_msgs/KeyValue.
type KeyValue struct{ Key, Value string }

// FormatValue writes the value of a KeyValue.
func FormatValue(value any) string {
	x, isReal := value.(float64)
	if isReal {
		return fmt.Sprintf("%.6g", x)
	}
	return fmt.Sprint(value)
}

// TransitionEvent says that a managed node has changed its state.
type TransitionEvent struct{ GoalState struct{ Label string } }

// TriggerResponse is the answer of a std_srvs/Trigger service.
type TriggerResponse struct {
	Success bool
	Message string
}

func (Clock) Type() string             { return "rosgraph_msgs/msg/Clock" }
func (JointState) Type() string        { return "sensor_msgs/msg/JointState" }
func (Float64) Type() string           { return "std_msgs/msg/Float64" }
func (Float64MultiArray) Type() string { return "std_msgs/msg/Float64MultiArray" }
func (Probes) Type() string            { return "khjb_msgs/msg/Probes" }
func (Samples) Type() string           { return "khjb_msgs/msg/Samples" }
func (Policy) Type() string            { return "khjb_msgs/msg/Policy" }
func (DiagnosticArray) Type() string   { return "diagnostic_msgs/msg/DiagnosticArray" }
func (TransitionEvent) Type() string   { return "lifecycle_msgs/msg/TransitionEvent" }
