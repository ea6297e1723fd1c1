// khjb-gazebo JOINT...
//
// Gazebo's physics engine, gz-physics with DART, as a program that khjb starts. It is a process of its own
// because DART meets an error by aborting. The first line of input is an SDF world, and is answered with "ready".
// Each later line holds the joints' positions, velocities and efforts, and is answered with their accelerations.
// If it also holds a time step and a count, it is answered with their positions and velocities after those steps.

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <ignition/common/Console.hh>
#include <ignition/physics/ForwardStep.hh>
#include <ignition/physics/GetEntities.hh>
#include <ignition/physics/Joint.hh>
#include <ignition/physics/RequestEngine.hh>
#include <ignition/physics/sdf/ConstructWorld.hh>
#include <ignition/plugin/Loader.hh>
#include <iostream>
#include <sdf/Root.hh>
#include <stdexcept>
#include <string>
#include <vector>

namespace physics = ignition::physics;

struct Features : physics::FeatureList<physics::ForwardStep, physics::GetEntities, physics::GetBasicJointState,
                                       physics::SetBasicJointState, physics::sdf::ConstructSdfWorld> {};
using World = physics::World3dPtr<Features>;
using Joint = physics::Joint3dPtr<Features>;

// DART's damping and springs are implicit, so an acceleration is exact only as the step tends to 0.
constexpr std::chrono::nanoseconds kStep{1};

// A run this fast, in rad/s or m/s, has blown up. It ends there, before DART would abort.
constexpr double kWild = 1e6;

World Construct(ignition::plugin::Loader& loader, const std::string& text) {
  loader.LoadLib(DART_PLUGIN);
  auto engine = physics::RequestEngine3d<Features>::From(loader.Instantiate("ignition::physics::dartsim::Plugin"));
  if (!engine) throw std::runtime_error("cannot load " DART_PLUGIN ": run `make gazebo` again");
  sdf::Root root;
  for (const auto& error : root.LoadSdfString(text)) {
    // sdformat objects to an inertia that no solid has, and so to its world, but keeps both, and DART simulates them.
    if (error.Code() == sdf::ErrorCode::LINK_INERTIA_INVALID || error.Message() == "Failed to load a world.") continue;
    throw std::runtime_error(error.Message());
  }
  if (root.WorldCount() == 0) throw std::runtime_error("the SDF has no world");
  return engine->ConstructWorld(*root.WorldByIndex(0));
}

Joint Find(const World& world, const std::string& name) {
  for (size_t i = 0; i < world->GetModelCount(); i++) {
    if (auto joint = world->GetModel(i)->GetJoint(name)) return joint;
  }
  throw std::runtime_error("the world has no joint " + name);
}

std::vector<double> Parse(const std::string& line) {
  std::vector<double> numbers;
  for (const char *next = line.data(), *end = next + line.size(); next < end;) {
    auto [rest, error] = std::from_chars(next, end, numbers.emplace_back());
    if (error != std::errc()) throw std::runtime_error("cannot read the numbers in " + line);
    next = std::min(rest + 1, end);
  }
  return numbers;
}

std::vector<double> Answer(const World& world, const std::vector<Joint>& joints, const std::vector<double>& numbers) {
  const size_t n = joints.size();
  const bool run = numbers.size() == 3 * n + 2;
  if (!run && numbers.size() != 3 * n) throw std::runtime_error("a line has the wrong count of numbers");
  physics::ForwardStep::Input input;
  physics::ForwardStep::State state;
  physics::ForwardStep::Output output;
  input.Get<std::chrono::steady_clock::duration>() =
      run ? std::chrono::nanoseconds(std::llround(numbers[3 * n] * 1e9)) : kStep;
  for (size_t i = 0; i < n; i++) {
    joints[i]->SetPosition(0, numbers[i]);
    joints[i]->SetVelocity(0, numbers[n + i]);
  }
  const auto wild = [](const Joint& joint) { return !(std::abs(joint->GetVelocity(0)) < kWild); };
  for (int left = run ? numbers.back() : 1; left > 0; left--) {
    if (run && std::any_of(joints.begin(), joints.end(), wild)) return std::vector<double>(2 * n, NAN);
    for (size_t i = 0; i < n; i++) joints[i]->SetForce(0, numbers[2 * n + i]);  // A step clears it.
    world->Step(output, state, input);
  }
  std::vector<double> answer;
  for (const auto& joint : joints) answer.push_back(run ? joint->GetPosition(0) : joint->GetAcceleration(0));
  for (size_t i = 0; run && i < n; i++) answer.push_back(joints[i]->GetVelocity(0));
  return answer;
}

void Serve(const std::vector<std::string>& names, FILE* answers) {
  std::string line;
  std::getline(std::cin, line);
  ignition::plugin::Loader loader;
  World world = Construct(loader, line);
  std::vector<Joint> joints;
  for (const auto& name : names) joints.push_back(Find(world, name));

  std::fputs("ready\n", answers);
  while (std::fflush(answers) == 0 && std::getline(std::cin, line)) {
    const auto answer = Answer(world, joints, Parse(line));
    for (size_t i = 0; i < answer.size(); i++) std::fprintf(answers, "%.17g%c", answer[i], i + 1 < answer.size() ? ',' : '\n');
  }
}

int main(int argc, char** argv) {
  if (argc < 2) {
    std::cerr << "khjb starts this program for a problem with `system: gazebo`; it is of no use by itself\n";
    return 2;
  }
  // The libraries would keep logs in the home folder, and crash if they could not.
  setenv("HOME", "/dev/null", 1);
  ignLogInit("/dev", "null");
  std::ios::sync_with_stdio(false);
  // The libraries print to standard output, which must carry answers alone.
  FILE* answers = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  try {
    Serve({argv + 1, argv + argc}, answers);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
