package problem

// Column says where a log holds a state or an input.
type Column struct {
	Header string `mapstructure:"column"`
}
