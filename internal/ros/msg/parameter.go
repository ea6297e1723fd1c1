package msg

// Parameter is rcl_interfaces/Parameter.
type Parameter struct {
	Name  string
	Value ParameterValue
}

// ParameterValue holds its value in the field that Type selects.
type ParameterValue struct {
	Type              uint8
	BoolValue         bool
	IntegerValue      int64
	DoubleValue       float64
	StringValue       string
	ByteArrayValue    []byte
	BoolArrayValue    []bool
	IntegerArrayValue []int64
	DoubleArrayValue  []float64
	StringArrayValue  []string
}

// The values of ParameterValue.Type.
const (
	NotSet uint8 = iota
	Bool
	Integer
	Double
	String
	ByteArray
	BoolArray
	IntegerArray
	DoubleArray
	StringArray
)

// ValueOf wraps a value of one of the types that our parameters have. Any other is not set.
func ValueOf(value any) ParameterValue {
	switch v := value.(type) {
	case bool:
		return ParameterValue{Type: Bool, BoolValue: v}
	case int64:
		return ParameterValue{Type: Integer, IntegerValue: v}
	case float64:
		return ParameterValue{Type: Double, DoubleValue: v}
	case string:
		return ParameterValue{Type: String, StringValue: v}
	case []float64:
		return ParameterValue{Type: DoubleArray, DoubleArrayValue: v}
	case []string:
		return ParameterValue{Type: StringArray, StringArrayValue: v}
	}
	return ParameterValue{}
}

// Any returns the field that Type selects, or nil.
func (v ParameterValue) Any() any {
	fields := []any{nil, v.BoolValue, v.IntegerValue, v.DoubleValue, v.StringValue,
		v.ByteArrayValue, v.BoolArrayValue, v.IntegerArrayValue, v.DoubleArrayValue, v.StringArrayValue}
	if int(v.Type) >= len(fields) {
		return nil
	}
	return fields[v.Type]
}

// ParameterDescriptor is rcl_interfaces/ParameterDescriptor.
type ParameterDescriptor struct {
	Name, Description, AdditionalConstraints string
	Type                                     uint8
	ReadOnly                                 bool
	FloatingPointRange                       []Range[float64]
	IntegerRange                             []Range[int64]
}

// Range includes both of its ends.
type Range[T int64 | float64] struct{ FromValue, ToValue T }

// SetResult says whether a parameter or a log level was set, and if not, why.
type SetResult struct {
	Successful bool
	Reason     string
}

// ResultOf returns the result that reports an error, or success.
func ResultOf(err error) SetResult {
	if err != nil {
		return SetResult{Reason: err.Error()}
	}
	return SetResult{Successful: true}
}

// ParameterEvent announces parameters that are new or have changed.
type ParameterEvent struct {
	Stamp                            Time
	Node                             string
	NewParameters, ChangedParameters []Parameter
}

func (ParameterEvent) Type() string { return "rcl_interfaces/msg/ParameterEvent" }
