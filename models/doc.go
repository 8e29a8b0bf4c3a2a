// Package models has a package below it for each protocol. Each has a Protocol,
// with the paper's claims, and one or more parts that the explorer can check.
// The distributed ones also have an Implementation, for the simulator.
package models
