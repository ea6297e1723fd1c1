#include "settings.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <charconv>
#include <iomanip>
#include <map>
#include <sstream>
#include <stdexcept>

#include "rclcpp_lifecycle/lifecycle_node.hpp"

namespace khjb_controllers
{

namespace
{

// What ros2_control and rclcpp read from a controller's section without declaring it there.
constexpr const char * kForeignNames[] = {
  "type", "params_file", kFallbacks, "node_options_args", "async_parameters.*", "qos_overrides.*"};

struct Catalogue
{
  const khjb_setting * defaults = nullptr;
  const char * const * meanings = nullptr;
  size_t count = 0;

  Catalogue()
  {
    if (khjb_drive_settings(&defaults, &meanings, &count) != KHJB_OK) {
      throw std::runtime_error(khjb_error());
    }
  }
};

bool matches(const char * pattern, const std::string & name) { return fnmatch(pattern, name.c_str(), 0) == 0; }

bool is_setting(const std::string & name)
{
  const Catalogue all;
  return std::any_of(
    all.defaults, all.defaults + all.count, [&](const khjb_setting & s) { return matches(s.name, name); });
}

bool is_foreign(const std::string & name)
{
  return std::any_of(
    std::begin(kForeignNames), std::end(kForeignNames), [&](const char * pattern) { return matches(pattern, name); });
}

rclcpp::ParameterValue value_of(const std::string & text)
{
  double number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc()) {
    return rclcpp::ParameterValue(number);
  }
  if (text == "true" || text == "false") {
    return rclcpp::ParameterValue(text == "true");
  }
  return text == "[]" ? rclcpp::ParameterValue(std::vector<std::string>{}) : rclcpp::ParameterValue(text);
}

// rclcpp's own to_string rounds numbers, and leaves names unquoted.
std::string text_of(double number)
{
  char text[32];
  return {text, std::to_chars(text, text + sizeof text, number).ptr};
}

std::string text_of(const std::string & word)
{
  std::ostringstream text;
  text << std::quoted(word);
  return text.str();
}

template <typename T>
std::string text_of(const std::vector<T> & list)
{
  std::string text;
  for (const T & item : list) {
    text += (text.empty() ? "" : ", ") + text_of(item);
  }
  return "[" + text + "]";
}

std::string text_of(const rclcpp::Parameter & parameter)
{
  switch (parameter.get_type()) {
    case rclcpp::PARAMETER_DOUBLE:
      return text_of(parameter.as_double());
    case rclcpp::PARAMETER_STRING:
      return text_of(parameter.as_string());
    case rclcpp::PARAMETER_DOUBLE_ARRAY:
      return text_of(parameter.as_double_array());
    case rclcpp::PARAMETER_STRING_ARRAY:
      return text_of(parameter.as_string_array());
    case rclcpp::PARAMETER_NOT_SET:  // which is how ROS reads [] in a file
      return "[]";
    default:
      return parameter.value_to_string();
  }
}

}  // namespace

void declare_settings(rclcpp_lifecycle::LifecycleNode & node)
{
  const Catalogue all;
  const auto & overrides = node.get_node_parameters_interface()->get_parameter_overrides();
  for (size_t k = 0; k < all.count; ++k) {
    const std::string pattern = all.defaults[k].name;
    rcl_interfaces::msg::ParameterDescriptor descriptor;
    descriptor.description = all.meanings[k];
    descriptor.dynamic_typing = true;
    const auto declare = [&](const std::string & name) {
      if (!node.has_parameter(name)) {
        node.declare_parameter(name, value_of(all.defaults[k].value), descriptor);
      }
    };
    if (pattern.find('*') == std::string::npos) {
      declare(pattern);
    }
    for (const auto & given : overrides) {
      if (matches(pattern.c_str(), given.first)) {
        declare(given.first);
      }
    }
  }
  rcl_interfaces::msg::ParameterDescriptor descriptor;
  descriptor.description = "Take policies from the policy topic.";
  descriptor.read_only = true;
  node.declare_parameter(kFromTopic, rclcpp::ParameterValue(true), descriptor);
}

std::vector<rclcpp::Parameter> starting_parameters(rclcpp_lifecycle::LifecycleNode & node)
{
  auto parameters = only_settings(node.get_parameters(node.list_parameters({}, 0).names));
  for (const auto & [name, value] : node.get_node_parameters_interface()->get_parameter_overrides()) {
    if (!node.has_parameter(name) && !is_foreign(name)) {
      parameters.emplace_back(name, value);
    }
  }
  return parameters;
}

std::vector<rclcpp::Parameter> only_settings(std::vector<rclcpp::Parameter> parameters)
{
  const auto is_other = [](const rclcpp::Parameter & parameter) { return !is_setting(parameter.get_name()); };
  parameters.erase(std::remove_if(parameters.begin(), parameters.end(), is_other), parameters.end());
  return parameters;
}

bool are_held(const rclcpp_lifecycle::LifecycleNode & node, const std::vector<rclcpp::Parameter> & parameters)
{
  std::map<std::string, bool> held;
  for (const auto & parameter : parameters) {
    rclcpp::Parameter value;  // One that is set to nothing is no longer declared.
    node.get_parameter(parameter.get_name(), value);
    held[parameter.get_name()] = text_of(value) == text_of(parameter);
  }
  return std::all_of(held.begin(), held.end(), [](const auto & entry) { return entry.second; });
}

Settings::Settings(const std::vector<rclcpp::Parameter> & parameters)
{
  for (const auto & parameter : parameters) {
    texts_.push_back(parameter.get_name());
    texts_.push_back(text_of(parameter));
  }
  for (size_t k = 0; k < texts_.size(); k += 2) {
    settings_.push_back({texts_[k].c_str(), texts_[k + 1].c_str()});
  }
}

}  // namespace khjb_controllers
