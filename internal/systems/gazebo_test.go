//go:build mujoco && gazebo

package systems_test

func init() { engines = append(engines, "gazebo") }
