#include "policy_controller.hpp"

#include <algorithm>
#include <chrono>
#include <sstream>
#include <thread>
#include <utility>

#include "leftovers.hpp"
#include "pluginlib/class_list_macros.hpp"
#include "settings.hpp"

namespace khjb_controllers
{

using controller_interface::CallbackReturn;
using controller_interface::interface_configuration_type;
using controller_interface::InterfaceConfiguration;
using controller_interface::return_type;
using namespace std::chrono_literals;

namespace
{

constexpr auto kLogEvery = 100ms;
constexpr auto kStatusEvery = 1s;
constexpr size_t kTextSize = 4096;
// Asynchronous hardware may hold an interface's lock. An effort can wait a cycle, and the last one cannot.
constexpr unsigned int kTries = 10;
constexpr unsigned int kLastTries = 10000;
// For the hardware to be sent the safe effort, before the manager shuts it down too.
constexpr double kShutdownCycles = 3;
constexpr auto kShutdownSlack = 50ms;

std::vector<std::string> interface_names(const khjb_channel * channels, size_t count)
{
  std::vector<std::string> names;
  for (size_t i = 0; i < count; ++i) {
    names.push_back(std::string(channels[i].joint) + "/" + channels[i].quantity);
  }
  return names;
}

template <typename Interface>
bool are_named(const std::vector<Interface> & interfaces, const std::vector<std::string> & names)
{
  return std::equal(
    interfaces.begin(), interfaces.end(), names.begin(), names.end(),
    [](const Interface & interface, const std::string & name) { return interface.get_name() == name; });
}

void add_fault(diagnostic_msgs::msg::DiagnosticStatus & status, khjb_level level, const std::string & text)
{
  if (!text.empty()) {
    status.level = std::max<uint8_t>(status.level, level);
    status.message += "; " + text;
  }
}

}  // namespace

PolicyController::~PolicyController() { close(); }

InterfaceConfiguration PolicyController::command_interface_configuration() const
{
  return {interface_configuration_type::INDIVIDUAL, named_ ? command_names_ : std::vector<std::string>{}};
}

InterfaceConfiguration PolicyController::state_interface_configuration() const
{
  return {interface_configuration_type::INDIVIDUAL, named_ ? state_names_ : std::vector<std::string>{}};
}

CallbackReturn PolicyController::on_init()
{
  try {
    declare_settings(*get_node());
  } catch (const std::exception & e) {
    RCLCPP_ERROR(get_node()->get_logger(), "%s", e.what());
    return CallbackReturn::ERROR;
  }
  return CallbackReturn::SUCCESS;
}

template <typename Method>
auto PolicyController::guarded(Method method)
{
  return [this, method, gate = gate_](const auto &... arguments) {
    const std::lock_guard lock(gate->mutex);
    using Result = decltype((this->*method)(arguments...));
    return gate->open ? (this->*method)(arguments...) : Result();
  };
}

CallbackReturn PolicyController::on_configure(const rclcpp_lifecycle::State &)
{
  gate_ = std::make_shared<Gate>();
  if (!open()) {
    close();
    return CallbackReturn::FAILURE;
  }
  connect();
  return CallbackReturn::SUCCESS;
}

bool PolicyController::open()
{
  const auto node = get_node();
  const auto parameters = starting_parameters(*node);
  for (const auto & name : find_leftovers(*node)) {
    if (std::any_of(parameters.begin(), parameters.end(), [&](const auto & p) { return p.get_name() == name; })) {
      RCLCPP_ERROR(
        node->get_logger(), "%s is gone from the parameter file, but the manager keeps what that said when it started; "
        "give it a value there, or restart the manager", name.c_str());
      return false;
    }
  }
  if (!kManagerHandlesFailure && node->get_node_parameters_interface()->get_parameter_overrides().count(kFallbacks)) {
    RCLCPP_WARN(
      node->get_logger(), "this manager ignores %s; after a failure the safe effort stays until you switch", kFallbacks);
  }
  const Settings settings(parameters);
  khjb_drive drive = 0;
  if (khjb_drive_open(settings.data(), settings.size(), &drive) != KHJB_OK) {
    RCLCPP_ERROR(node->get_logger(), "%s", khjb_error());
    return false;
  }
  drive_ = drive;
  log_messages();
  survey();
  return !blocked_;
}

void PolicyController::connect()
{
  const auto node = get_node();
  after_set_ = after_set(guarded(&PolicyController::apply));
  if (!after_set_) {
    proposal_timer_ = node->create_wall_timer(1ms, std::function<void()>(guarded(&PolicyController::apply_proposed)));
    proposal_timer_->cancel();
  }
  on_set_ = node->add_on_set_parameters_callback(guarded(&PolicyController::validate));
  if (node->get_parameter(kFromTopic).as_bool()) {
    policies_ = node->create_subscription<khjb_msgs::msg::Policy>(
      "policy", rclcpp::QoS(1).reliable().transient_local(),
      std::function<void(const khjb_msgs::msg::Policy &)>(guarded(&PolicyController::hear_policy)));
  } else if (!named_) {
    RCLCPP_WARN(node->get_logger(), "there is no policy, and none can come from the topic; set the parameter policy");
  }
  // Not a lifecycle publisher: an inactive controller still says why it stopped.
  diagnostics_ = rclcpp::create_publisher<diagnostic_msgs::msg::DiagnosticArray>(*node, "/diagnostics", 10);
  log_timer_ = node->create_wall_timer(kLogEvery, std::function<void()>(guarded(&PolicyController::log_messages)));
  status_timer_ =
    node->create_wall_timer(kStatusEvery, std::function<void()>(guarded(&PolicyController::publish_status)));
}

// Follows each change of the drive's policy or settings.
void PolicyController::survey()
{
  const Conflicts before = std::exchange(conflicts_, find_conflicts(*this, drive_));
  blocked_ = !conflicts_.blocking.empty();
  if (blocked_ && conflicts_.blocking != before.blocking) {
    RCLCPP_ERROR(get_node()->get_logger(), "%s", conflicts_.blocking.c_str());
  }
  if (!conflicts_.narrowing.empty() && conflicts_.narrowing != before.narrowing) {
    RCLCPP_WARN(get_node()->get_logger(), "%s", conflicts_.narrowing.c_str());
  }
  khjb_description description;
  if (named_ || khjb_drive_describe(drive_, &description) != KHJB_OK) {
    return;
  }
  state_names_ = interface_names(description.states, description.state_count);
  command_names_ = interface_names(description.inputs, description.input_count);
  readings_.resize(description.state_count);
  efforts_.resize(description.input_count);
  named_ = true;
}

// Another callback may yet refuse the same request, so this changes nothing.
rcl_interfaces::msg::SetParametersResult PolicyController::validate(const Parameters & parameters)
{
  if (proposal_timer_) {
    apply_proposed();  // One request may set several in turn, and each is judged after the last.
  }
  const Parameters ours = only_settings(parameters);
  const Settings settings(ours);
  rcl_interfaces::msg::SetParametersResult result;
  result.successful = ours.empty() || khjb_drive_check(drive_, settings.data(), settings.size()) == KHJB_OK;
  if (!result.successful) {
    result.reason = khjb_error();
  } else if (proposal_timer_ && !ours.empty()) {
    proposed_ = ours;
    proposing_ = true;
    proposal_timer_->reset();
  }
  return result;
}

// The timer shares the parameter services' callback group, so the node's values show how the request ended.
void PolicyController::apply_proposed()
{
  proposal_timer_->cancel();
  const Parameters proposed = std::exchange(proposed_, {});
  if (are_held(*get_node(), proposed)) {
    apply(proposed);
  }
  proposing_ = false;
}

void PolicyController::apply(const Parameters & parameters)
{
  const Settings settings(only_settings(parameters));
  if (settings.size() == 0) {
    return;
  }
  const bool taken = khjb_drive_set(drive_, settings.data(), settings.size()) == KHJB_OK;
  const std::string why = khjb_error();
  for (size_t k = 0; k < settings.size(); ++k) {
    const std::string name = settings.data()[k].name;
    unapplied_.erase(name);
    if (!taken) {  // A policy's file may have changed since it was checked.
      unapplied_[name] = name + " was accepted, but is not in force; set it again: " + why;
      RCLCPP_ERROR(get_node()->get_logger(), "%s", unapplied_[name].c_str());
    }
  }
  survey();
}

void PolicyController::hear_policy(const khjb_msgs::msg::Policy & policy)
{
  if (khjb_drive_offer(drive_, policy.data.data(), policy.data.size()) != KHJB_OK) {
    RCLCPP_ERROR(get_node()->get_logger(), "%s", khjb_error());
  }
  survey();
}

CallbackReturn PolicyController::on_activate(const rclcpp_lifecycle::State &)
{
  if (!named_ || !are_named(state_interfaces_, state_names_) || !are_named(command_interfaces_, command_names_)) {
    RCLCPP_ERROR(
      get_node()->get_logger(), "there is no policy yet; set the parameter policy or start a learner, and try again");
    return CallbackReturn::FAILURE;
  }
  if (blocked_) {
    RCLCPP_ERROR(get_node()->get_logger(), "the URDF's limits block a motor; /diagnostics has the joint and the fix");
    return CallbackReturn::FAILURE;
  }
  const std::lock_guard lock(writing_);
  phase_ = Phase::kWaiting;
  return CallbackReturn::SUCCESS;
}

return_type PolicyController::update(const rclcpp::Time &, const rclcpp::Duration & period)
{
  const std::unique_lock lock(writing_, std::try_to_lock);
  if (!lock || phase_ == Phase::kInactive) {
    return return_type::OK;
  }
  last_period_ = period.seconds();
  // No run starts on settings that the user has already replaced. Until it starts, the drive gives the safe effort.
  if (phase_ == Phase::kWaiting && !proposing_) {
    khjb_drive_start(drive_);  // If this fails, so does the update.
    phase_ = Phase::kRunning;
  }
  for (size_t i = 0; i < readings_.size(); ++i) {
    readings_[i] = read(i);
  }
  const khjb_result result = khjb_drive_update(
    drive_, period.seconds(), readings_.data(), readings_.size(), efforts_.data(), efforts_.size());
  write_efforts(kTries);
  if (result == KHJB_OK || phase_ == Phase::kWaiting) {
    return return_type::OK;
  }
  // A manager that only logs the error would log it in every cycle.
  const bool is_news = std::exchange(phase_, Phase::kFailed) != Phase::kFailed;
  return is_news || kManagerHandlesFailure ? return_type::ERROR : return_type::OK;
}

bool PolicyController::write_efforts(unsigned int tries)
{
  bool written = true;
  for (size_t j = 0; j < command_interfaces_.size(); ++j) {
    written &= write(j, efforts_[j], tries);
  }
  return written;
}

void PolicyController::stop()
{
  const std::lock_guard lock(writing_);
  if (std::exchange(phase_, Phase::kInactive) == Phase::kInactive) {
    return;
  }
  if (khjb_drive_stop(drive_, efforts_.data(), efforts_.size()) != KHJB_OK || !write_efforts(kLastTries)) {
    RCLCPP_FATAL(get_node()->get_logger(), "the safe effort could not be written; stop the robot");
  }
}

CallbackReturn PolicyController::on_deactivate(const rclcpp_lifecycle::State &)
{
  stop();
  return CallbackReturn::SUCCESS;
}

CallbackReturn PolicyController::on_cleanup(const rclcpp_lifecycle::State &)
{
  close();
  return CallbackReturn::SUCCESS;
}

CallbackReturn PolicyController::on_error(const rclcpp_lifecycle::State & state)
{
  stop();
  return on_cleanup(state);
}

CallbackReturn PolicyController::on_shutdown(const rclcpp_lifecycle::State & state)
{
  stop();
  // Humble's rate is 0 for a controller that runs at the manager's own.
  const double cycle = get_update_rate() ? 1.0 / get_update_rate() : std::clamp(last_period_.load(), 0.0, 1.0);
  const std::chrono::duration<double> cycles(kShutdownCycles * cycle);
  std::this_thread::sleep_for(cycles + kShutdownSlack);
  return on_cleanup(state);
}

void PolicyController::close()
{
  const std::lock_guard lock(gate_->mutex);
  gate_->open = false;
  on_set_.reset();
  after_set_.reset();
  policies_.reset();
  log_timer_.reset();
  status_timer_.reset();
  proposal_timer_.reset();
  conflicts_ = {};
  unapplied_.clear();
  proposed_.clear();
  named_ = blocked_ = proposing_ = false;
  khjb_drive_close(drive_.exchange(0));
}

void PolicyController::log_messages()
{
  khjb_level level;
  char text[kTextSize];
  while (khjb_drive_message(drive_, &level, text, sizeof text) == KHJB_OK && text[0] != 0) {
    const auto logger = get_node()->get_logger();
    RCLCPP_INFO_EXPRESSION(logger, level == KHJB_LEVEL_OK, "%s", text);
    RCLCPP_WARN_EXPRESSION(logger, level == KHJB_LEVEL_WARN, "%s", text);
    RCLCPP_ERROR_EXPRESSION(logger, level == KHJB_LEVEL_ERROR, "%s", text);
  }
}

void PolicyController::publish_status()
{
  khjb_level level;
  char text[kTextSize];
  if (khjb_drive_status(drive_, &level, text, sizeof text) != KHJB_OK) {
    return;
  }
  diagnostic_msgs::msg::DiagnosticArray array;
  array.header.stamp = get_node()->now();
  auto & status = array.status.emplace_back();
  status.level = static_cast<uint8_t>(level);
  status.name = get_node()->get_node_base_interface()->get_fully_qualified_name();
  status.hardware_id = "khjb";
  std::istringstream lines(text);
  std::getline(lines, status.message);
  for (diagnostic_msgs::msg::KeyValue pair; std::getline(lines, pair.key, '=');) {
    pair.value.clear();
    std::getline(lines, pair.value);
    status.values.push_back(pair);
  }
  add_fault(status, KHJB_LEVEL_ERROR, conflicts_.blocking);
  for (const auto & parameter : unapplied_) {
    add_fault(status, KHJB_LEVEL_ERROR, parameter.second);
  }
  add_fault(status, KHJB_LEVEL_WARN, conflicts_.narrowing);
  diagnostics_->publish(array);
}

}  // namespace khjb_controllers

PLUGINLIB_EXPORT_CLASS(khjb_controllers::PolicyController, controller_interface::ControllerInterface)
