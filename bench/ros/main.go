//go:build ros

// This program measures the controller node that is on PATH, from another process.
//
//	latency   joint state to command, beside a node that only echoes
//	soak      1 kHz for ten minutes, with a new 60 MB policy every 10 s
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/rcl"
)

func main() {
	log.SetFlags(0)
	modes := map[string]func(*bench) error{"latency": latency, "soak": soak, "echo": echo, "swap": swap}
	if len(os.Args) < 2 || modes[os.Args[1]] == nil {
		log.Fatal("usage: ros latency|soak [-for DURATION]")
	}
	if err := run(os.Args[1], modes[os.Args[1]]); err != nil {
		log.Fatal(err)
	}
}

// bench is a node with one loop, and the processes that it has started.
type bench struct {
	ctx      context.Context
	stop     context.CancelFunc
	node     *rcl.Node
	loop     *rcl.Loop
	duration time.Duration
	folder   string
	children []*exec.Cmd
}

func run(name string, mode func(*bench) error) error {
	b := &bench{}
	flags := flag.NewFlagSet(name, flag.ExitOnError)
	flags.DurationVar(&b.duration, "for", 0, "how long to measure")
	flags.StringVar(&b.folder, "child", "", "the folder of the benchmark that started this process")
	_ = flags.Parse(os.Args[2:]) // It exits on an error.
	if b.folder == "" {
		b.folder = must(os.MkdirTemp("", "khjb-bench"))
		defer os.RemoveAll(b.folder)
		os.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
		if os.Getenv("ROS_DISTRO") == "humble" { // It has only this, which later ones warn of.
			os.Setenv("ROS_LOCALHOST_ONLY", "1")
		}
		os.Setenv("ROS_DOMAIN_ID", fmt.Sprint(1+rand.IntN(101)))
		os.Setenv("ROS_LOG_DIR", b.folder)
		os.Unsetenv("ROS_STATIC_PEERS")
		os.Unsetenv("ROS_DISCOVERY_SERVER")
	}
	b.ctx, b.stop = signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer b.stop()
	b.node = must(rcl.NewNode(name, []string{"--ros-args", "-r", "__ns:=" + b.namespace()}))
	defer b.node.Close()
	b.loop = must(rcl.NewLoop(b.node))
	defer func() {
		for _, child := range b.children {
			_ = child.Process.Signal(syscall.SIGTERM) // It may have ended already.
			_ = child.Wait()
		}
	}()
	return mode(b)
}

func (b *bench) namespace() string { return "/bench_" + b.folder[len(b.folder)-6:] }

func (b *bench) start(program string, args ...string) *exec.Cmd {
	child := exec.Command(program, args...)
	child.Stderr, child.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	check(child.Start())
	b.children = append(b.children, child)
	return child
}

// startSelf runs another mode of this program.
func (b *bench) startSelf(mode string) { b.start(must(os.Executable()), mode, "-child", b.folder) }

// startController runs a controller whose topics are in a group of their own.
func (b *bench) startController(group string, parameters ...string) *exec.Cmd {
	args := []string{"--ros-args", "--log-level", "error", "-r", "__ns:=" + b.namespace() + "/" + group}
	for _, p := range parameters {
		args = append(args, "-p", p)
	}
	return b.start("controller", args...)
}

// learn saves the policy of a problem, and returns its path.
func (b *bench) learn(name string, p *core.Problem, system core.System) string {
	log.Printf("learning %s", name)
	check(must(core.Learn(b.ctx, p, core.Probed(system), nil)).Save(b.policyPath(name)))
	return b.policyPath(name)
}

func (b *bench) policyPath(name string) string { return b.folder + "/" + name + ".khjb" }

func quantile[T time.Duration | float64](values []T, share float64) T {
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)-1))]
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
